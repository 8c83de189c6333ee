"""Books as users send them, and their results. These modules import pyarrow: import them on first use.

json_rows, files            a source as chunks
csv_blocks, parquet         a file's rows as it has them; `headings` finds their columns
cells                       those rows as fields, by `numerals`, `date_columns` and `dates`
fields, chunk               what each column may hold, and a chunk's columns put together
tally, ids                  chunks valued and added up, with the rejected rows and repeated ids
partitions, pieces          a folder of Parquet, and a book in pieces for a cluster
results, report             each policy's figures as JSON, CSV or Parquet, and the totals as text
"""
