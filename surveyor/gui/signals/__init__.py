"""The signal strip under the plan, and the replay that it drives."""
