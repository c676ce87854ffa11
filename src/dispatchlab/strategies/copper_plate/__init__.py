"""A large grid as a copper plate, plus the line limits that are found to matter.

`plate` is the case without its lines. `limits` finds those that a dispatch breaks, before or after
an outage, and `rows` hands them to the solver, and gives every area and line its price.
"""
