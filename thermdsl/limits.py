"""Sizes past which a model is refused. Each is far above real use and keeps a refusal within 2 GB.

The manual's table of limits is made from these lines and their comments.
"""

FILE_BYTES = 20_000_000  # bytes in a model's file
DATA_FILE_BYTES = 100_000_000  # bytes in a data or weather file
NESTING = 100  # brackets and blocks inside each other
LOOP_ROUNDS = 1_000_000  # rounds of all loops together
RECURSION = 100  # uses of a `define` inside each other
IMPORT_DEPTH = 30  # imports inside each other
DEFINITION_DEPTH = 2_000  # values that each wait for one written later
ELEMENTS = 500_000  # nodes and elements
BLOCKS = 100_000  # groups and uses of a `define`
GROUP_DEPTH = 400  # groups inside each other
STATEMENTS = 1_500_000  # statements, with each round of a loop counted
LIST_ITEMS_IN_ALL = 3_000_000  # list items made, read or printed
LIST_ITEMS = 1_000_000  # items from one `steps`
CELLS = 20_000_000  # cells in a grid
DIAGNOSTICS = 100  # errors shown, and warnings shown
TIME_PIECES = 20_000_000  # stretches between the breaks of inputs, in one run over time
TIME_STEPS = 2_000_000  # steps in one run over time
FOSTER_STAGES = 20  # stages of a `foster`
CASES = 1_000_000  # cases of one `sweep`, or draws of one `sample`
TOKENS = 3_000_000  # words and signs in one file
