"""From a plan's file and flags to what they select. The shipped plans lie here too."""
