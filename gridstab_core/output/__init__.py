"""Results as users take them away: tables, JSON, spreadsheets and saved studies."""
