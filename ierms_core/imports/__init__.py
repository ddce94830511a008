"""Imports and exports of every kind: plan first, then one all-or-nothing write."""
