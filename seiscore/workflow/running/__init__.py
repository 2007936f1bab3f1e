"""Running stages: plans, budgets, blocks, threads and clusters."""
