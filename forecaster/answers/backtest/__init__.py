"""How well would a method have done on the past releases?"""
