"""A book of policies in columns. Rows share contracts, lives and interest, which are joined by index.

book, labels, faults    the rows, the values that they share, and why some cannot be valued
plan, calendar          what is asked of them, and their ages and durations
lives, interest, shapes the three factors, each built by the single policy's code
on_basis, batches       the rows on one basis each, and in batches for the engine
valuation               premiums and reserves; `stress`, `run_off` and `grouping` go on from there
summary                 sums that add up over chunks
"""
