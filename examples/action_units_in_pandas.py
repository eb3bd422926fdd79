"""Track a video, and look at its action units in a pandas table.

python examples/action_units_in_pandas.py face.mp4

An action unit is one movement of the Facial Action Coding System. AU12 lifts the corners of the mouth.
"""

import sys

import mien

table = mien.load(sys.argv[1]).to_frame(units=True)  # a row for each frame
print(table[["AU04", "AU06", "AU12"]].describe().round(2))
print(f"The broadest smile is at {table.time[table.AU12.idxmax()]:.1f} s.")
