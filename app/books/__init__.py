"""Books as users send them, and their results. Most of these import pyarrow: import them on first use.

json_rows, files            a source as chunks
csv_blocks, parquet         a file's rows as it has them, below its `layout`
headings, unused            which column is which, by `vocabulary`, and the warnings about that
cells                       those rows as fields, by `numerals`, `decimal_marks`, `date_columns` and `words`
attributes                  the columns that choose a basis's cases
codes                       `values`, `where` and `defaults`
row, fields                 the columns that a policy's fields make, and their values judged
terms, chunk                the terms that rows share, and a chunk's columns put together
tally, ids, rejected        chunks valued and added up, with the rejected rows and repeated ids
partitions, pieces          a folder of Parquet, and a book in pieces for a cluster
results, workbook           each policy's figures as JSON, CSV, Parquet or xlsx
grid                        a policy and lists of values for its fields, as a book of all combinations
inspection                  a look at a file, without valuing it
"""
