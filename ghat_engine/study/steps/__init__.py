"""The steps that fill a study: fitting, projecting and costing."""
