"""The two designs, their schedules and their risk: a model in, a result out."""
