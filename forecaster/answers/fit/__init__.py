"""What do the growth curves say of one series of reports?"""
