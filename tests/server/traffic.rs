//! Real traffic: tracking ids, crawlers, and requests for very much.
