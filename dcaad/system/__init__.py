"""The agent's driver on Linux: nl80211, hostapd, carriers and the event loop."""
