"""What a stage is, and the budgets, blocks, threads and clusters that it runs on."""
