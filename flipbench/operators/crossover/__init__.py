"""The five crossovers of Chicano, Ochoa, Whitley and Tinós, "Dynastic Potential Crossover Operator".

One parent is a climber's solution, and the other is given by the variables in which it differs. The child is a plan
of flips for that climber. `recombine.py` is the way in.
"""
