"""How long a batch takes a picker: cleaning, fitting, forecasting and diagnostics."""
