- id: thermdsl-fmt
  name: thermdsl fmt
  description: Lays out thermal models in the one canonical way.
  entry: thermdsl fmt
  language: python
  files: \.therm$
- id: thermdsl-check
  name: thermdsl check
  description: Reports errors and warnings in thermal models, without solving them.
  entry: thermdsl check
  language: python
  files: \.therm$
