"""The multi-hypothesis EKF of Sato, Nakajima and Kohtake. Equation numbers are their paper's."""
