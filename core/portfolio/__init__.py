"""A book of policies, valued in columns.

book, calendar, distinct    the rows, their ages and durations, and the contracts that they share
paths, flows, curves        q and i, unit cash flows, and the recursion, for many contracts at once
pricing, refusals           premiums and paid-up sums, and the rows that the engine would refuse
valuation                   one chunk of rows, valued; with `stress` and `run_off` on request
summary                     sums that add up over chunks
"""
