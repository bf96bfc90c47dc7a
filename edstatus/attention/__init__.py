"""Everything that waits for a person, in one order. The alarm, the status strip and the on-call queue are views of it.

Each app adds its own items, in its attention.py.
"""
