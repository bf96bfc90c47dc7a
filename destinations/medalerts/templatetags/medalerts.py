from django import template

from destinations.medalerts.services import rerouting

register = template.Library()
register.simple_tag(rerouting.suggestion, name="med_alert_reroute")
register.simple_tag(rerouting.decided_aboard)
