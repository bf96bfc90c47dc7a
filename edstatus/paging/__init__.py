"""Who is paged where: gateways, group pagers, each person's addresses and choices, and the delivery log."""
