from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "edstatus.accounts"

    def ready(self) -> None:
        from edstatus.accounts.second_factor import follow_county_file
        from edstatus.county.signals import county_loaded

        county_loaded.connect(follow_county_file)
