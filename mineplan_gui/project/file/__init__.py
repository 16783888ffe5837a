"""The .mineplan file: models, scenarios, results and viewpoints in one zip."""
