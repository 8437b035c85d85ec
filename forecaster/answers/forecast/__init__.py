"""How many reports will one release draw, and what follows for staffing and the gate?"""
