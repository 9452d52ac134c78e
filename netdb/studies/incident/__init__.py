"""What an incident costs, by the method of XXEXQ (WSDOT report WA-RD 204.4, 1990). See docs/incidents.md."""
