"""Books as users send them, and their results. These modules import pyarrow: import them on first use.

json_rows, files            a source as chunks, with `headings`, `csv_blocks`, `parquet`, `cells` and `dates`
fields, chunk               what each column may hold, and a chunk's columns put together
tally, ids                  chunks valued and added up, with the rejected rows and repeated ids
partitions, pieces          a folder of Parquet, and a book as tasks for one process or a cluster
results                     each policy's figures, as JSON, CSV or Parquet
"""
