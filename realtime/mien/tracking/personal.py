class PersonalModel:
    pass
