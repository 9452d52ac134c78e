"""How riders reach transit: walksheds, and walk and drive links."""
