"""The stages of all the subjects in their order: their parameters, the plan, and its running."""
