"""Requests and answers, and their translation to and from the engine."""
