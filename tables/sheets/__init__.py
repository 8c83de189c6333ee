"""Files as people save them: what the readers of tables and of portfolios share.

A refusal is an `InputError` with an empty pointer, which the caller places with `under`.
"""
