"""Reading the files that people write and export: text, dates, CSV and Excel. Needs no Django."""
