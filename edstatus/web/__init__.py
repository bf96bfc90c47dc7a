"""What every page and route has in common: base views, forms, limits, error pages and navigation."""
