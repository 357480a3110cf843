"""What every page and workbook is made with."""
