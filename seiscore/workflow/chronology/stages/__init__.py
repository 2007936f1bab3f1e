"""The stages that give every sample an age."""
