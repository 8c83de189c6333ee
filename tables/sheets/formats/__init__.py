"""What calamine does not tell of a workbook, found in each format. It runs in the converter's process."""
