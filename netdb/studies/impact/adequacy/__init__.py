"""The guidelines' tests of vehicles, pedestrians, bicycles and buses."""
