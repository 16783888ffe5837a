"""The settings panel: a control for every setting of a study."""
