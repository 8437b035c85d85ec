"""Which release will draw fewer reports from now on?"""
