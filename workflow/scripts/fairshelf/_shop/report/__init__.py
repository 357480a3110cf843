"""The price list's page and workbook."""
