"""From sheets to a shop's tables: routings, orders, machines and changeovers."""
