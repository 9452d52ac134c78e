"""What follows from a development's file alone: its trips, the tests that they call for, and its fee."""
