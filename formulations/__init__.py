"""How each part of a model is written: interchangeable components, chosen by a `Formulation`.

A component is a function of the model and the case, which adds its variables and rows.
"""
