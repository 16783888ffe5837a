"""Reading and writing block models, studies, results and exports."""
