"""A book of policies, valued in columns.

book, plan, calendar        the rows, what is asked of them, and their ages and durations
distinct, batches           the contracts that rows share
paths, flows, curves        q and i, unit cash flows, and the recursion, for many contracts at once
pricing, holdings           premiums and paid-up sums, and each reserve as a sum of curves
level                       a quicker way for plain contracts on one basis
refusals                    the rows that the single-policy engine would refuse, and its reasons
valuation, stress, run_off  one chunk of rows: valued, under scenarios, and year by year
summary                     sums that add up over chunks
"""
