"""Why a unit's spelling is refused. It knows no positions: the caller attaches the span."""


class UnitError(Exception):
    """`replacement` is a spelling to put in place of the whole unit, or empty if there is no likely one.

    `thousandth` is set for the likes of mK/W: the unit of which the other reading is a thousandth.
    """

    def __init__(self, code: str, message: str, hint: str = "", replacement: str = "", thousandth: str = "") -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.hint = hint
        self.replacement = replacement
        self.thousandth = thousandth
