"""Sentences and pictures for the steps of the generation schemes. `runs` has the steps that both schemes share."""
