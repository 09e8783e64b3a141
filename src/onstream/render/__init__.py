"""Any view to a terminal, HTML, Excel, CSV, SVG or PNG, and any result to JSON."""
