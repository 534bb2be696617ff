"""The interface between an engine and a scheduler: Frame, Grant, Plan, and the validator."""
