"""The worksheet's page, and the requests that its script makes."""
