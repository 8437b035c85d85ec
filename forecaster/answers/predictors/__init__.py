"""What was measured of each release?"""
