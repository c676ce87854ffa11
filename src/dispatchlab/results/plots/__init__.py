"""Pictures, as Matplotlib figures that need neither pyplot nor a screen."""
