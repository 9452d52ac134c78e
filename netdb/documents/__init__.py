"""Documents for people: sections of tables and charts, written as text, an HTML page or a workbook."""
