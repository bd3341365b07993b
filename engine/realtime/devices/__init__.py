"""The compiled callbacks that devices call, and the records that those share with Python."""
