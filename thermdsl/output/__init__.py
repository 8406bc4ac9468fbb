"""Shows records: as text, JSON, CSV or Markdown, and in pictures, reports and exports."""
